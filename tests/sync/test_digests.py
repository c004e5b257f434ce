import json

from hypothesis import example, given, settings
from hypothesis import strategies as st

from weighbook_sync.digests import canonical

# Nothing that is hashed holds a float.
TEXT = st.text(st.characters(exclude_categories=()))
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | TEXT,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(TEXT, inner, max_size=4),
    max_leaves=12,
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(VALUES)
@example("".join(map(chr, [*range(0xD800), *range(0xE000, 0x11000)])))
@example({"\uffff": 1, "𠀀": 2, "煤": 3, "Z": 4, "a": 5, "": 6})
@example(["\ud800", 2**70])
def test_what_is_hashed_is_the_text_that_a_verifier_s_standard_library_gives(value):
    expected = json.dumps(value, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
    assert canonical(value) == expected
