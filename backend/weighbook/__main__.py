from weighbook.cli import main

main()
