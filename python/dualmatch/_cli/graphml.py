"""GraphML files, which networkx parses."""

from __future__ import annotations

import re
import warnings
from typing import Any
from xml.etree import ElementTree

from .._tasks.edit.graphs import import_networkx
from .text import marked_encoding

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"
_BEGINNING = re.compile(r"[\s\ufeff]*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|gexf)", re.IGNORECASE)


def is_xml(data: bytearray) -> bool:
    head = data[:1024].decode(marked_encoding(data) or "utf-8", errors="replace")
    return bool(_BEGINNING.match(head))


def parse_graphml(name: str, data: bytearray) -> Any:
    """A networkx graph, with the keys' defaults filled in."""
    networkx = import_networkx()
    root = _parse_xml(name, data)
    graphs = root.findall(f"{_NAMESPACE}graph")
    if len(graphs) != 1:
        raise ValueError(f"{name}: the file has {len(graphs)} graphs; it must have one")
    _check_ids(name, graphs[0])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of keys without a type, which are text
            graph = networkx.parse_graphml(ElementTree.tostring(root, "unicode"), edge_key_type=str)
    except (networkx.NetworkXError, KeyError, ValueError, TypeError, RecursionError) as error:
        cause = (
            f"{error} is no type, or no value of its type" if isinstance(error, KeyError) else error
        )
        raise ValueError(f"{name}: the GraphML cannot be read: {cause}") from None
    for kind, items in (("node", graph.nodes(data=True)), ("edge", graph.edges(data=True))):
        defaults = graph.graph.get(f"{kind}_default", {})
        for *_, attributes in items:
            attributes.update(defaults | attributes)
    return graph


def _parse_xml(name: str, data: bytearray) -> ElementTree.Element:
    """An editor that saves in another encoding leaves the declaration as it was, so a mark wins."""
    try:
        encoding = marked_encoding(data)
        text = data.decode(encoding).lstrip("\ufeff") if encoding else bytes(data)
        root = ElementTree.fromstring(text.strip())
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ValueError(
            f"{name}: the XML is malformed, truncated or mis-encoded: {error}"
        ) from None
    for element in root.iter():
        if "{" not in element.tag:
            element.tag = _NAMESPACE + element.tag
        if element.tag in (f"{_NAMESPACE}data", f"{_NAMESPACE}default") and element.text:
            element.text = element.text.strip() or None  # a formatter may have indented it
        if element.tag == f"{_NAMESPACE}key":
            element.attrib.setdefault("attr.name", element.get("id", ""))
    if root.tag != f"{_NAMESPACE}graphml":
        kind = root.tag.rpartition("}")[2]
        raise ValueError(f"{name}: this is XML of the kind <{kind}>, and not GraphML")
    return root


def _check_ids(name: str, graph: ElementTree.Element) -> None:
    """networkx would merge two nodes of one id, and add a node for a mistyped one."""
    if graph.find(f".//{_NAMESPACE}graph") is not None:
        raise ValueError(f"{name}: a node holds a graph of its own; ungroup the nodes")
    ids: set[str] = set()
    for node in graph.iter(f"{_NAMESPACE}node"):
        if (key := node.get("id")) is None or key in ids:
            fault = "a node has no id" if key is None else f"two nodes have the id {key!r}"
            raise ValueError(f"{name}: {fault}")
        ids.add(key)
    for edge in graph.iter(f"{_NAMESPACE}edge"):
        for end in ("source", "target"):
            if edge.get(end) not in ids:
                raise ValueError(f"{name}: an edge's {end} is {edge.get(end)!r}, which is no node")
