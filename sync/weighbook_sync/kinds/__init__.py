"""The entry kinds. A new kind is a schema in this folder, listed here."""

from weighbook_sync.kinds.assay import Assay
from weighbook_sync.kinds.base import Kind
from weighbook_sync.kinds.invoice import Invoice
from weighbook_sync.kinds.output import Output
from weighbook_sync.kinds.reading import Reading
from weighbook_sync.kinds.stock import Count, Issue, Outbound, Putback, Receipt, Transfer

KINDS: dict[str, Kind] = {
    kind.name: kind
    for kind in (
        Receipt(),
        Issue(),
        Putback(),
        Outbound(),
        Transfer(),
        Count(),
        Reading(),
        Assay(),
        Invoice(),
        Output(),
    )
}
