"""A table as CSV, Markdown and LaTeX."""

import re
from pathlib import Path

from aimk._files import write_csv, write_text
from experiments.output.model import Entry, Table

PRINTED_NOTE = "In brackets: the printed value, where it is not ours."
_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~$]")
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "λ": r"$\lambda$",
    "†": r"\dag{}",
    "×": r"$\times$",
    "²": r"$^2$",
}


def markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", " ".join(text.split()))


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in " ".join(text.split()))


def to_markdown(table: Table) -> str:
    def cell(entry: Entry) -> str:
        text = f"**{markdown_text(entry.text)}**" if entry.best else markdown_text(entry.text)
        return f"{text} ({entry.printed})" if entry.printed_if_other else text

    rows = [list(map(markdown_text, table.columns)), [":--"] + ["--:"] * (len(table.columns) - 1)]
    rows += [list(map(cell, row)) for row in table.all_rows]
    body = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    notes = [PRINTED_NOTE] * table.shows_printed + table.notes
    return "\n\n".join([f"### {markdown_text(table.title)}", body, *map(markdown_text, notes)]) + "\n"


def to_latex(table: Table) -> str:
    def line(row: list[Entry]) -> str:
        cells = (rf"\textbf{{{latex_text(e.text)}}}" if e.best else latex_text(e.text) for e in row)
        return " & ".join(cells) + r" \\"

    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{latex_text(re.sub(r'^Table [0-9]+[.] ', '', table.title))}}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{l{'r' * (len(table.columns) - 1)}}}",
        r"\toprule",
        line([Entry(column) for column in table.columns]),
        r"\midrule",
        *map(line, table.rows),
        *([r"\midrule", *map(line, table.summary_rows)] if table.summary_rows else []),
        r"\bottomrule",
        r"\end{tabular}}",
        *(rf"\par{{\footnotesize {latex_text(note)}}}" for note in table.notes),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def write_table(table: Table, folder: Path) -> None:
    write_csv(
        folder / f"{table.name}.csv", [table.columns, *([e.text for e in row] for row in table.all_rows)]
    )
    write_text(folder / f"{table.name}.md", to_markdown(table))
    write_text(folder / f"{table.name}.tex", to_latex(table))
