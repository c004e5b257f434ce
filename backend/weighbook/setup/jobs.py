from weighbook.core.background import at_start
from weighbook.setup import first_run


@at_start
def announce_the_code(url: str) -> str | None:
    if not first_run.is_empty():
        return None
    return (
        f"First run: open {url} and enter this set-up code.\n"
        "首次使用：请打开上面的地址，输入以下初始化码。\n"
        f"\n    {first_run.code()}\n"
    )
