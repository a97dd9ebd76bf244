"""Runs each block of code in the README and docs/, and each example in the program's help.

A comment before a block changes that: `<!-- not run: WHY -->`, or `<!-- slow -->` for one that runs only when the
environment has FRAT_SLOW_TESTS. The Rust blocks are doc tests of the crate.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT
from support import FIGURE, FIGURE_DRAT, run, write_cnf

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^(?:<!-- (.*?) -->\n)?```(\w*)\n((?:.*\n)*?)```", re.MULTILINE)
BLOCKS = [
    pytest.param(
        *found.groups(""),
        id=f"{page.name}:{page.read_text().count(chr(10), 0, found.start()) + 1}",
        # Two runs of setup.py or of Make at once would write to the same files.
        marks=[pytest.mark.xdist_group("in the project")] if re.search(r"\b(pip|make) ", found[3]) else [],
    )
    for page in PAGES
    for found in BLOCK.finditer(page.read_text())
    if found[2] not in ("text", "rust") and not (found[1] or "").startswith("not run: ")
]
# Solvers exit with 10 or 20. `make test` is what runs this file.
SHELL = f"""trap 'status=$?; [[ $status == [12]0 ]] || exit $status' ERR
make() {{ command make -C '{ROOT}' $([[ $1 == test || $DRY ]] && echo --question) "$@" || [[ $? == 1 ]]; }}
cargo() (
  if [[ $1 == run ]]; then set -- run --manifest-path '{ROOT}/Cargo.toml' "${{@:2}}"; else cd '{ROOT}'; fi
  ${{DRY:+true}} command cargo "$@"
)
frat-cubes() {{ '{sys.executable}' -m frat.cubes "$@"; }}
pip() {{ '{sys.executable}' -m venv fresh && (cd '{ROOT}' && HOME='{Path.home()}' "$OLDPWD/fresh/bin/pip" "$@"); }}
type -P cake_lpr || cake_lpr() {{ echo 'cake_lpr is not on PATH'; }}
export CML_HEAP_SIZE=256 CML_STACK_SIZE=64
export CARGO_HOME=${{CARGO_HOME:-$HOME/.cargo}} RUSTUP_HOME=${{RUSTUP_HOME:-$HOME/.rustup}} HOME=$PWD
"""
PYTHON = f"import os, signal, frat, pysat.solvers\nformula = {FIGURE}\n"


def lay_out_files():
    for name in "c-examples", "build", "include":
        Path(name).symlink_to(ROOT / name)
    write_cnf(FIGURE)
    write_cnf(FIGURE[1:], "sat.cnf")
    write_cnf([[-1], [1]], "cover.cnf")
    write_cnf([*FIGURE, [-3, -4]], "pre.cnf")
    Path("pre.drat").write_text("-3 -4 0\n")
    Path("theory.drat").write_text("\n".join(["c swap 0 1", "t 1 2 -3 0", *FIGURE_DRAT]) + "\n")
    Path("cover.lrat").write_text("3 0 1 2 0\n")
    for name in "p.drat", "p.dpr", "cube.drat":
        Path(name).write_text("\n".join(FIGURE_DRAT) + "\n")
    clauses = "".join(f"{' '.join(map(str, clause))} 0\n" for clause in FIGURE)
    Path("f.icnf").write_text(f"p inccnf\n{clauses}a 1 0\na -1 0\n")
    run(
        "frat elab p.drat f.cnf p.lrat && frat refrat p.drat p.frat --cnf f.cnf && frat cat p.frat p.frat.zst && "
        "frat elab p.drat f.cnf 1.lrat --assumptions 1 && frat elab p.drat f.cnf 2.lrat --assumptions -1 && "
        "mkdir -p palrup/0/0 && frat cat p.lrat palrup/0/0/out.palrup --binary && "
        "{ kissat sat.cnf >solution; cadical --lidrup f.icnf log; test -s log; }"
    )


def run_compiled(language, code):
    lines = code.splitlines(keepends=True)
    is_declaration = re.compile("#include|static ").match
    Path("declarations.inc").write_text("".join(filter(is_declaration, lines)))
    Path("statements.inc").write_text("".join(line for line in lines if not is_declaration(line)))
    flags = f"-Wall -Werror -Wno-unused-function -I. -Iinclude '{ROOT}/tests/docs/context.{language}'"
    if language == "c":
        Path("f.cnf").write_text("p cnf 1 1\n0\n")
        run(f"cc {flags} build/libfrat.a -lpthread -ldl -lm && ./a.out")
    else:
        cadical = "-isystem build/solvers/3.0 build/solvers/3.0/libcadical.a"
        run(f"c++ -std=c++11 {flags} {cadical} build/libfrat.a -lpthread -ldl -lm && ./a.out")


@pytest.mark.timeout(0 if "FRAT_SLOW_TESTS" in os.environ else 600)
@pytest.mark.parametrize(("remark", "language", "code"), BLOCKS)
def test_a_block_of_the_docs_runs(remark, language, code):
    assert remark in ("", "slow") and language in ("sh", "python", "c", "cpp")
    lay_out_files()
    if language == "sh":
        # Of a slow block it is at least checked that Make knows the targets.
        dry = "1" * (remark == "slow" and "FRAT_SLOW_TESTS" not in os.environ)
        run(SHELL + code + "exit 0", executable=shutil.which("bash"), env={**os.environ, "DRY": dry})
    elif language == "python":
        subprocess.run([sys.executable, "-c", PYTHON + code], check=True)
    else:
        run_compiled(language, code)


def test_each_job_has_examples_of_its_own_that_run_and_a_help_that_fits():
    lay_out_files()
    listed = run("frat --help").split("Commands:\n")[1].split("\n\n")[0]
    jobs = set(re.findall(r"^  (\S+)", listed, re.MULTILINE)) - {"help"}
    assert {"elab", "drat-trim", "man"} <= jobs
    for job in ["", *sorted(jobs)]:
        text = run(f"COLUMNS=80 frat {job} --help")
        assert [line for line in text.splitlines() if len(line) > 80] == []
        examples = re.findall(r"^  (frat .*)", text.partition("Examples:")[2], re.MULTILINE)
        assert examples and all(example.startswith(f"frat {job}") for example in examples), job
        for example in examples:
            run(example, (10 if "sat.cnf" in example else 20) if example.startswith("frat solve") else 0)


def test_links_lead_to_files_and_headings():
    for page in PAGES:
        for path, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if heading:
                titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", title.lower()).strip().replace(" ", "-") for title in titles]
                assert heading in anchors, f"{page.name}: {path}#{heading}"
