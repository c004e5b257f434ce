"""Getting Weighbook onto phones, and looking after them."""
