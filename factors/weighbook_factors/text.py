"""Words that the libraries hand to people, in both of the product's languages."""

from typing import NamedTuple


class Text(NamedTuple):
    """One message or name, in English and in Simplified Chinese."""

    en: str
    zh: str

    def get(self, language: str) -> str:
        return self.en if language.startswith("en") else self.zh

    def format(self, **values: object) -> "Text":
        """Fill `{name}` gaps; a value that is itself a Text goes in in the same language."""
        en = {k: v.en if isinstance(v, Text) else v for k, v in values.items()}
        zh = {k: v.zh if isinstance(v, Text) else v for k, v in values.items()}
        return Text(self.en.format(**en), self.zh.format(**zh))
