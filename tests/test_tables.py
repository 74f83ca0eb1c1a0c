"""Tables of points, edges and seeds as people save them give what a clean one gives."""

import bz2
import gzip
import io
import lzma
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from dualmatch import _core
from dualmatch._cli.graphs import read_edges
from dualmatch._cli.points import read_points
from dualmatch._cli.seeds import read_seeds

pytestmark = pytest.mark.filterwarnings("error")

POINTS = "name,x,y\nÅsa,1.5,2\nBob,1200.25,-3\nCy,0.5,7\nDee,4,0.125\n"
NAMES, POSITIONS = ("Åsa", "Bob", "Cy", "Dee"), [[1.5, 2], [1200.25, -3], [0.5, 7], [4, 0.125]]
EDGES = "source,target,weight\nÅsa,Bob,1.5\nBob,Cy,1200.25\nCy,Åsa,-3\nCy,Dee,4\n"
LINKS = [("Åsa", "Bob", 1.5), ("Bob", "Cy", 1200.25), ("Cy", "Åsa", -3), ("Cy", "Dee", 4)]


def header_of(text):
    return text.partition("\n")[0]


def body_of(text):
    return text.partition("\n")[2]


# Each holds with a header and without one.
FORMS = {
    "clean": lambda t: t,
    "semicolons": lambda t: t.replace(",", ";"),
    "tabs": lambda t: t.replace(",", "\t"),
    "spaces": lambda t: " " + t.replace(",", "   "),
    "tabs and spaces": lambda t: t.replace(",", "\t").replace("Cy\t", "Cy \t\t"),
    "padded": lambda t: t.replace(",", " , "),
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": lambda t: t.replace(",", "\t").replace(".", ","),
    "decimal commas and spaces": lambda t: t.replace(",", " ").replace(".", ","),
    "decimal commas in quotes": lambda t: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', t),
    "thousands": lambda t: t.replace("1200.25", '"1,200.25"'),
    "thousands points": lambda t: t.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "typographic minus": lambda t: t.replace("-", "\u2212"),
    "quotes": lambda t: re.sub(r"[^,\n]+", r'"\g<0>"', t),
    "trailing separators": lambda t: t.replace("\n", ",\n") + ",,,\n",
    "further right": lambda t: re.sub(r"(?m)^(?=.)", ",", t),
    "empty rows": lambda t: "\n" + t.replace("\n", "\n \n,,\n"),
    "title": lambda t: "Survey of 2020\n\n" + t,
    "title in a cell": lambda t: "Survey,,\n,,\n" + t,
    "title above spaces": lambda t: "The survey, as of 2020\n" + t.replace(",", " "),
    "sep line": lambda t: "sep=;\n" + t.replace(",", ";"),
    "comments": lambda t: '# a "comment, with; all\n%more\n' + t + "# the end\n",
    "fence": lambda t: f"```csv\n{t}```\n",
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r").rstrip(),
    "decomposed": lambda t: t.replace("Å", "A\u030a", 1),
    "utf-8 mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "utf-32": lambda t: t.encode("utf-32"),
    "gzip": lambda t: gzip.compress(t.encode()),
    "bzip2": lambda t: bz2.compress(t.encode()),
    "xz": lambda t: lzma.compress(t.encode()),
}
HEADED_FORMS = {
    "capitals": lambda t: f"{header_of(t).upper()}\n{body_of(t)}",
    "reversed": lambda t: "\n".join(",".join(row.split(",")[::-1]) for row in t.splitlines()),
    "another column": lambda t: t.replace("\n", ",7\n").replace(",7", ",year", 1),
    "details above": lambda t: "Exported,2020-01-02\nRows,4\n" + t,
    "groups above": lambda t: "who,where,where\n" + t,
    "units": lambda t: f"{header_of(t)}\n,,mm\n{body_of(t)}",
    "unit in the heading": lambda t: t.replace("\n", " (mm)\n", 1),
    "header as a comment": lambda t: "# made by hand\n# " + t,
    "joined files": lambda t: t.replace("\nCy", f"\n{header_of(t)}\nCy", 1),
}
SAVED = {
    **FORMS,
    **HEADED_FORMS,
    **{f"{name}, no header": lambda t, f=form: f(body_of(t)) for name, form in FORMS.items()},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(content):
    Path("t").write_bytes(content if isinstance(content, bytes) else content.encode())
    return "t"


def links(content, **options):
    (names, ends, weights), _ = read_edges(saved(content), **options)
    return [(names[u], names[v], w) for (u, v), w in zip(ends, weights.tolist(), strict=True)]


def points(content, **options):
    read = read_points(saved(content), **options)
    return read.names, read.positions.tolist()


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_table_reads_like_a_clean_one(form):
    assert points(SAVED[form](POINTS)) == (NAMES, POSITIONS)
    assert links(SAVED[form](EDGES)) == LINKS


@pytest.mark.parametrize("dimensions", [2, 3])
def test_points_as_numpy_and_pandas_write_them(dimensions):
    P = np.random.default_rng(0).normal(size=(500, dimensions))
    axes = list("xyz"[:dimensions])
    texts = [
        pd.DataFrame(P, columns=columns).to_csv(index=index, **style)
        for columns in (None, axes, [f"Pos_{axis}" for axis in axes])
        for index in (False, True)
        for style in ({}, {"sep": ";", "decimal": ","})
    ]
    for style in ({}, {"delimiter": ","}, {"header": " ".join(axes)}):
        np.savetxt(stream := io.StringIO(), P, **style)
        texts.append(stream.getvalue())
    for text in texts:
        assert points(text)[1] == P.tolist(), text[:80]


def test_edges_as_networkx_numpy_and_pandas_write_them():
    G = nx.karate_club_graph()
    expected = [(str(u), str(v), w) for u, v, w in G.edges(data="weight")]
    frame = nx.to_pandas_edgelist(G)
    np.savetxt(stream := io.StringIO(), frame.to_numpy())
    for text in (
        "\n".join(nx.generate_edgelist(G)),
        "\n".join(nx.generate_edgelist(G, data=["weight"])),
        frame.to_csv(),
        frame.astype(float).to_csv(index=False),
        pd.DataFrame(frame.to_numpy()).to_csv(),
        stream.getvalue(),
    ):
        assert links(text) == expected, text[:80]


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("# Nodes: 3\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n", "0 1|1 2"),
        ("To,From\na,b\nb,c\n", "b a|c b"),
        ("u,v\n0,1\n1,2\n", "0 1|1 2"),
        ("u,v\nv,w\nw,x\n", "u v|v w|w x"),
        ("protein1,protein2\na,b\nb,c\n", "a b|b c"),
        ("from,to\nto,be\nbe,from\n", "from to|to be|be from"),
        ("#a,#b\n#b,c\nc,#a\n#a,d\n", "#a #b|#b c|c #a|#a d"),
        ("New York,Rome\nRome,San Jose\n", "New York Rome|Rome San Jose"),
        ('"a, b" c\nc "d\ne"\n', "a, b c|c d\ne"),
        ("007,7\n7,8\n", "007 7|7 8"),
        ("1.1,1.10\n1.10,2\n", "1.1 1.10|1.10 2"),
        ("0,1", "0 1"),
        ("Edges from A to B\n1 2\n2 3\n", "1 2|2 3"),
        ("Network 2020\n\n1 2\n2 3\n", "1 2|2 3"),
        ("5,720575940621039145\n5,6\n", "5 720575940621039145|5 6"),
        (f"1,{2**63}\n1,{2**63 + 1}\n", f"1 {2**63}|1 {2**63 + 1}"),
    ],
)
def test_names_and_headers_are_told_apart(text, pairs):
    assert "|".join(f"{u} {v}" for u, v, _ in links(text)) == pairs


@pytest.mark.parametrize("prefix", ["", "n"])
def test_a_long_table_keeps_its_rows_and_its_line_numbers(prefix):
    ends = np.random.default_rng(0).integers(5000, size=(30_000, 2)).tolist()
    rows = [f"{prefix}{u},{prefix}{v}\n" for u, v in ends]
    rows[15_000] += "\n , \n"
    expected = [(f"{prefix}{u}", f"{prefix}{v}", 1) for u, v in ends]
    assert links("".join(rows), directed=True) == expected
    with pytest.raises(ValueError, match="line 30003: this row has 3 fields"):
        links("".join(rows) + "1,2,3\n4\n")


def test_an_edge_in_both_directions_counts_once_where_all_are():
    both = "a,b,2\nb,a,2\nb,b,5\nc,b,3\nb,c,3\n"
    assert links(both) == [("a", "b", 2), ("b", "b", 5), ("b", "c", 3)]
    assert len(links(both, directed=True)) == 5
    with pytest.warns(UserWarning, match="line 2: .* line 1 in reverse.* --directed"):
        assert len(links(both + "a,c,1\n")) == 6


@pytest.mark.parametrize(
    ("text", "names", "first"),
    [
        ("z,Y,id,x\n1,2,7,3\n", ("7",), [3, 2, 1]),
        ("x,y,z\n1,2,\n3,4,\n", None, [1, 2]),
        ("x,y,z_score\n1,2,3\n", None, [1, 2]),
        ("cell,x,y\nc1,1,2\nc2,3,4\n", ("c1", "c2"), [1, 2]),
        ("id,lon,lat\n5,1,2\n6,3,4\n", ("5", "6"), [1, 2]),
        ("5 1 2 3\n6 4 5 6\n", ("5", "6"), [1, 2, 3]),
        ("5 1 2\n9 4 5\n7 3 3\n", None, [5, 1, 2]),
        ("2\na comment\nC1 0 0 1\nO1 0 1 1\n", ("C1", "O1"), [0, 0, 1]),
        ("x;y\n1,234;5,678\n", None, [1.234, 5.678]),
        ("x,y\n1.234,5\n", None, [1.234, 5]),
    ],
)
def test_the_columns_of_points_are_found(text, names, first):
    found, positions = points(text)
    assert (found, positions[0]) == (names, first)


def test_the_decimal_mark_can_be_given():
    assert points("1,234\t5\n", mark=",")[1] == [[1.234, 5]]
    assert points("1,234\t5\n", mark=".")[1] == [[1234, 5]]


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (points, "", "t: the file is empty"),
        (points, "x,y\n", "line 1: there are no rows below this header"),
        (points, "1\n2\n", "line 2: '2' is not a row of two or more columns"),
        (points, "x,y\n1,2\n\n3,\n", "line 4: column 'y' is empty"),
        (points, "x,y\nNA,NA\n3,4\n", "line 2: column 'x' is 'NA'; it must be a finite number"),
        (points, "#DIV/0!,2\n3,4\n5,6\n", "line 1: column 1 is '#DIV/0!'"),
        (points, "1,2,3.5 mm\n3,4,4.5 mm\n", "line 1: column 3 is '3.5 mm'"),
        (points, "x,y\n1_0,2\n", "line 2: column 'x' is '1_0'"),
        (points, "x,y\n1,1e200\n", "line 2: column 'y' is '1e200'; its magnitude must be at most"),
        (points, "x,y\n1,5,2,5\n", "line 2: this row has 4 fields, separated by commas, and the"),
        (points, "1 2 3\n1 2\n1 2 3\n4 5 6\n", "line 2: this row has 2 fields"),
        (points, "1,5,2,5\n1,5,3,5\n", "line 1: a point has 2 or 3 coordinates"),
        (points, "x\ty\n5\t1,234\n", "line 2: column 'y' is '1,234'; that is 1234 with --decimal"),
        (points, "x;y\n5;1.234\n", "1.234 with --decimal point and 1234 with --decimal comma"),
        (points, "x;y\n1,5;2,5\n1.5;2\n", "line 3: column 'x' is '1.5'; the decimal mark of"),
        (points, "name,x,size\na,1,2\n", "line 1: no column has values for y"),
        (points, "x,y,X\n1,2,3\n", "line 1: column 'x' and column 'X' could both be x"),
        (points, "1,2\nx,y\n3,4\n", "line 2: this header stands below a row of data"),
        (points, POINTS + "Total,1206.25,6.125\n", "line 6: the row 'Total' seems to sum up"),
        (points, b"PK\x03\x04", "t: this is a zip archive or a workbook"),
        (points, gzip.compress(POINTS.encode())[:-9], "t: the gz data is truncated"),
        (points, POINTS.encode("utf-16")[:-1], "the utf-16 text is damaged"),
        (links, 'source,target\na,b\nb,"c\nc,d\n', 'line 3: a quote (") is never closed'),
        (links, "source,target\na,b\nb\n", "line 3: column 'target' is empty"),
        (links, "a b\nb c 2\nc d 3\n", "line 1: this row has 2 fields"),
        (links, "a pp b\nb pp c\n", "line 1: it is not clear which two columns"),
        (links, "0,1,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0\n", "list one edge a row"),
        (links, "source,weight\n1,2\n", "it is not clear which two columns"),
        (links, '<?xml version="1.0"?>\n<graphml>', "t: this is XML"),
        (links, "%%MatrixMarket matrix\n2 2 1\n1 2 1\n", "t: this is a Matrix Market file"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_line(read, content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content)


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (points, POINTS.encode("cp1252"), "line 2: this is not UTF-8"),
        (points, POINTS.replace("Dee", "Bob"), "line 5: column 'name' has 'Bob' on line 3 too"),
        (points, "1,5,5\n2,7,1\n3,2,2\n", "column 1 has distinct whole numbers"),
        (links, "who,whom\na,b\nb,c\n", "line 1: 'who' and 'whom' are read as an edge"),
        (links, "Friends, 2020\na,b\nb,c\n", "line 1: 'Friends' and '2020' are read as an edge"),
        (links, "n1,n2\nn3,n4\nn4,n5\n", "line 1: 'n1' and 'n2' are read as an edge"),
        (links, "1,2\n2,3\n3,NA\n3,4\n", "line 3: 'NA' is read as a node"),
        (links, "a,b\nb,c\nc,A\n", "line 3: 'A' and 'a' are read as two nodes"),
    ],
)
def test_a_doubtful_reading_gets_a_warning(read, content, message):
    with pytest.warns(UserWarning, match=re.escape(message)):
        read(content)


def seeds(text):
    return read_seeds(saved(text), ["A", "B"], [("a", "=b", "7"), ("0", "1", "2")]).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "a,2\n7,0\n",
        "left;right\na;2.0\n7;0\na;2\n",
        "B,A\n2,a\n0,7\n",
        ",A,B,note\n0,a,2,sure\n1,7,0,\n",
    ],
)
def test_seeds_go_by_name(text):
    assert seeds(text) == [[0, 2], [2, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,two\n7,0\n", "line 1: B has no node 'two'"),
        ("8,9\n7,0\n", "line 1: A has no node '8'"),
        ("a,0\n'=b,0\n", "line 2: '0' of B has another match on line 1"),
    ],
)
def test_bad_seeds_are_refused_with_their_line(text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        seeds(text)


def test_the_limits_of_size_apply(monkeypatch):
    with pytest.raises(ValueError, match="MB of text hold only"):
        points(gzip.compress(b"x,y\n") + gzip.compress(b" " * 2**20) * 1000)
    monkeypatch.setattr(_core, "MAX_NODES", 3)
    with pytest.raises(ValueError, match="line 5: the limit is 3 points"):
        points(POINTS)
    with pytest.raises(ValueError, match="line 5: the limit is 3 nodes"):
        links(EDGES)


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_a_table_that_would_not_fit_in_memory_is_refused():
    saved(gzip.compress(b"0,1\n" * 2**18) * 1000)
    script = 'ulimit -v 2000000; OPENBLAS_NUM_THREADS=1 "$0" -m dualmatch graphs t t'
    process = subprocess.run(["sh", "-c", script, sys.executable], capture_output=True, text=True)
    assert process.returncode == 2
    assert "t: reading this table" in process.stderr
