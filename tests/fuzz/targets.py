"""What each target reads, and the valid samples from which it starts."""

import io
from importlib import import_module
from zipfile import ZipFile

from orchestrator.formats import Reading, parse_results
from orchestrator.formats.detection import FORMATS
from orchestrator.formats.files.source import Source
from orchestrator.formats.graph_reader import read_source
from orchestrator.formats.results.reader import ResultsReader
from orchestrator.graph import Graph

# Modules that the product imports on use must be imported now, to be instrumented.
for name in (
    *FORMATS,
    "graphs.tgf",
    "graphs.lgl",
    "pools.inesc",
    "tables.workbook",
    "files.yaml_parser",
):
    import_module("orchestrator.formats." + name.partition(":")[0])

TAG = "QBCDFG"
PATH = Graph.of(list("abcd"), [0, 1, 2], [1, 2, 3])
READINGS = [
    *[Reading()] * 5,
    Reading.of(fill_down=True),
    Reading.of(header=True),
    Reading.of(header=False),
    Reading.of(columns={"source": "1", "target": "2"}),
    Reading.of(columns={"crossmatch": ["3", "4"]}, words={"weak pos": "fail"}),
    Reading.of(columns={"result": "-"}, ignore=["1", "note"]),
]


def graph(data, reading):
    read_source(Source("input", data), reading)


def results(data, reading):
    parse_results(data, "output", PATH, TAG, reading=reading, complete=False)
    reader = ResultsReader(PATH, TAG, reading)
    reader.read(Source("input", data))
    reader.finish()


def workbook(data, reading):
    """The data is the inside of a sheet, of the styles and of a second sheet, with NUL between."""
    first, styles, second, *_ = [*data.split(b"\0"), b"", b""]
    schemas = "http://schemas.openxmlformats.org"
    main, links = (
        f"{schemas}/spreadsheetml/2006/main",
        f"{schemas}/officeDocument/2006/relationships",
    )
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    sheets = "".join(f'<sheet name="S{n}" sheetId="{n}" r:id="r{n}"/>' for n in (1, 2))
    targets = "".join(
        f'<Relationship Id="r{n}" Type="{links}/worksheet" Target="worksheets/sheet{n}.xml"/>'
        for n in (1, 2)
    )
    parts = {
        "[Content_Types].xml": (
            "Types",
            f'<Override PartName="/xl/workbook.xml" ContentType="{kind}"/>'.encode(),
        ),
        "xl/workbook.xml": ("workbook", f"<sheets>{sheets}</sheets>".encode()),
        "xl/_rels/workbook.xml.rels": ("Relationships", targets.encode()),
        "xl/styles.xml": ("styleSheet", styles),
        "xl/worksheets/sheet1.xml": ("worksheet", first),
        "xl/worksheets/sheet2.xml": ("worksheet", second),
    }
    with ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, (root, inside) in parts.items():
            start = f'<{root} xmlns="{main}" xmlns:r="{links}">'.encode()
            archive.writestr(name, start + inside + f"</{root}>".encode())
    graph(stream.getvalue(), reading)


def sheet(*rows, row_marks=""):
    def cell(text):
        if text.isdecimal():
            return f'<c s="0"><v>{text}</v></c>'
        return f'<c t="inlineStr"><is><t>{text}</t></is></c>'

    body = (
        f'<row r="{number}"{row_marks * (number == 3)}>{"".join(map(cell, row.split(",")))}</row>'
        for number, row in enumerate(rows, 1)
    )
    return f"<sheetData>{''.join(body)}</sheetData>"


POOL = "donor,paired_recipient,recipient"
TABLES = [
    "source,target,p,weight,result,note\na,b,0.5,1,pass,x\nb,c,70%,2.5,,CMV pos\n",
    'Title\n\nfrom;to;score;crossmatch\n"a";\'007;1,5;T-/B+\nb;c;1.250,5;NEG\n',
    "# c\n1 2 3\n2 3 4\n",
    ",0,1\n0,a,b\n1,b,c\n",
    '"V1" "V2"\n"1" "a" "b"\n"2" "b" "c"\n',
    ":START_ID(A),:END_ID(B),p:float\n1,1,0.5\n",
    "| source | target |\n|---|:-:|\n| a | **b** |\n",
    "source  target\n------  ------\na       b\nb       c\n\n(2 rows)\n",
    "┌────┬────┐\n│ u │ v │\n│ str │ str │\n├────┼────┤\n│ a │ b │\n└────┴────┘\n",
    ",a,b,c\na,0,1,2\nb,1,0,0\nc,2,0,0\n",
    "donor,paired_recipient,pra,R1,R2\nD1,R1,5,0,1\nD2,R2,80,1,\n",
    f"{POOL},pra,p\nD1,R1,R2; R3,,\nD2,R2,R1,85,0.5\n,,R3,,\nD3,NA,R1,85,\nD4,R3,,,\n",
    "from_pair,to_pair,score\n1,2,3\n2,1,4\nNDD1,1,1\n",
    "KPD Match Run ID,KPD Candidate ID,Candidate's KPD Pair ID,KPD Donor ID,Donor's KPD Pair ID,"
    "Total Weight\n1,5,50,7,60,2\n1,6,60,8,50,0\n",
]
GRAPHS = [
    "c x\np edge 3 2\ne 1 2 5\ne 2 3 1\n",
    "%%MatrixMarket matrix coordinate real general\n% c\n2 3 2\n1 2 0.5\n2 3 1\n",
    "% bip positive\n% 2 2 2\n1 1 3\n2 1 4\n",
    "% asym unweighted\n1 2\n2 3\n",
    'graph [\n directed 1\n node [ id 1 label "a&amp;" ]\n node [ id 2 label "b" ]\n'
    ' edge [ source 1 target 2 p 0.5 result "pass" lab [ xm "NEG" ] ]\n]\n',
    "1 One\n2 Two\n3 Three\n#\n1 2 5\n2 3 1\n",
    "# a\nb 1\nc\n# b\nc 2\n",
    "1 2 {'weight': 3, 'result': 'pass'}\n2 3 {}\n",
]
POOLS = [
    "# DATA TYPE: wmd\n# NUMBER ALTERNATIVES: 3\n# NUMBER EDGES: 3\n# ALTERNATIVE NAME 1: Pair 1\n"
    "# ALTERNATIVE NAME 2: Pair 2\n# ALTERNATIVE NAME 3: Alturist 3\n1,2,1.0\n3,1,1\n2,3,0\n",
    "3,2\n1,Pair 1\n2,Pair 2\n3,Altruist 3\n0,1,1\n2,0,1\n",
    "2 2\n0 1 1.5\n1 0 2\n-1 -1 -1\n",
    "2 2\n0 1 1\n1 0 1\n0.1\n0.2\n0.3\n0.4\n",
    "Nr_Pairs = 2\nNr_NDD = 1\nNr_Arcs = 3\n0 0.5\n1 0.1\n2 0\n"
    "(0,1), 0, 1\n(2,0), 0, 1\n(1,2), 0, 0\n",
]
DOCUMENTS = [
    '{"data": {"1": {"sources": [1], "matches": [{"recipient": 2, "score": 1.5, "p": 0.5, '
    '"result": "pass", "crossmatch": "NEG"}]}, "2": {"altruistic": true}}, '
    '"recipients": {"1": {"pra": 0.5}}}',
    '{"directed": true, "nodes": [{"id": "a"}, {"id": 1}], '
    '"links": [{"source": "a", "target": 1}]}',
    '{"nodes": [{"name": "a"}, {"name": "b"}], "edges": [[0, 1]]}',
    '{"source": "a", "target": "b", "result": true}\n{"source": "b", "target": "c", "x": [1]}\n',
    '{"columns": ["u", "v"], "data": [[1, 2]]}',
    '{"source": {"0": 1}, "target": {"0": 2}}',
    "schema: 2\ndonors:\n  - &d {id: D1, paired_recipients: [R1]}\n  - <<: *d\n    id: D2\n"
    "    outgoing_transplants:\n      - {recipient: R2, score: 1}\nrecipients:\n  R1: {cPRA: 80}\n",
    '<graphml><key id="k" for="edge" attr.name="p"><default>1</default></key><graph><node id="a"/>'
    '<node id="b"/><edge source="a" target="b"><data key="k">0.5</data></edge></graph></graphml>',
    '<?xml version="1.0"?><data><entry donor_id="1"><sources><source>1</source></sources><matches>'
    "<match><recipient>2</recipient><score>3</score></match></matches></entry>"
    '<recipients><recipient recip_id="2" cPRA="0.1"/></recipients></data>',
]
WORKBOOKS = [
    sheet(f"{POOL},result", "D1,R1,R2,pass", "D2,,R2,", "D3,R2,R1,fail")
    + '<mergeCells><mergeCell ref="B2:B3"/></mergeCells>',
    '<cols><col min="3" max="4" hidden="1"/></cols>'
    + sheet("u,v,p", "1,2,1", "2,3,1", row_marks=' hidden="1"')
    + '<autoFilter ref="A1:C3"><filterColumn colId="0"><filters><filter val="1"/></filters>'
    '</filterColumn><filterColumn colId="1"><customFilters><customFilter operator="notEqual" '
    'val="3"/></customFilters></filterColumn></autoFilter>',
    sheet("u,v,xm", "1,2,NEG")
    + '\0<fonts><font/><font><strike/></font></fonts><cellXfs><xf fontId="0"/><xf fontId="1"/>'
    "</cellXfs>\0" + sheet("query,B cell", "1,POS"),
]
RESULTS = [
    f"query,round,source,target,result\n{TAG}-1,1,a,b,pass\n{TAG}-2,1,b,c,not done\n",
    "source;target;crossmatch;B cell\na;b;T-/B-;NEG\n# c d pos\nb;c;+ve;POS\n",
    '{"source": "a", "target": "b", "result": true}\n',
    '{"results": [{"source": "a", "target": "b", "xm": "neg"}], "more": [{"note": "fail"}]}',
]
TARGETS = {
    "tables": (graph, TABLES),
    "graphs": (graph, GRAPHS),
    "pools": (graph, POOLS),
    "documents": (graph, DOCUMENTS),
    "workbooks": (workbook, WORKBOOKS),
    "results": (results, RESULTS),
}
