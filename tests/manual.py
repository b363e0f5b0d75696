"""Reading the examples on a page of the manual."""

import re

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\s*^```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)


def runnable_blocks(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in blocks if block[0] in ("console", "python")]


def assert_shown(expected, printed, source):
    """Each line must be among what was printed, as whole words. ``...`` stands for any text."""
    folded = " ".join(printed.split())
    for line in filter(str.strip, expected.splitlines()):
        parts = [re.escape(" ".join(part.split())) for part in line.split("...")]
        # A sentence may go on after the last word, but a number or a name may not.
        pattern = (r"(?<![^\s(`])" if parts[0] else "") + ".*?".join(parts)
        pattern += r"(?=[.,:;)`]*(?!\S))" if parts[-1] else ""
        assert re.search(pattern, folded), f"{source}\nshould print\n{line}\nbut printed\n{printed}"


def console_examples(text):
    """Each command line of a console block, with its exit status and the output shown."""
    for example in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        line, _, shown = example.partition("\n")
        status = re.search(r"#\s*exits (\d+)\s*$", line)
        yield line, int(status[1]) if status else 0, shown
