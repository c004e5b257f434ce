"""This computer's addresses on the LAN, read from its adapters without sending anything."""

import re
from collections.abc import Iterable
from ipaddress import IPv4Address

import ifaddr

_VIRTUAL = re.compile(
    r"^(docker|br-|veth|virbr|vmnet|tun|tap|utun|wg|zt)|virtual|vmware|hyper-v|vpn", re.IGNORECASE
)


def ranked(found: Iterable[tuple[str, str]]) -> list[str]:
    """Of (adapter, address) pairs, those that a phone might reach, the likeliest first."""
    usable = [
        (bool(_VIRTUAL.search(adapter)), not ip.is_private, not text.startswith("192.168."), ip)
        for adapter, text in found
        if not (ip := IPv4Address(text)).is_loopback and not ip.is_link_local
    ]
    return list(dict.fromkeys(str(rank[-1]) for rank in sorted(usable)))


def lan_addresses() -> list[str]:
    return ranked(
        (adapter.nice_name, ip.ip)
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
        if isinstance(ip.ip, str)
    )
