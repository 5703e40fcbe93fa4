import re

import pytest

from support import PROJECT


@pytest.mark.parametrize(("page", "printed"), [("wires", "391.65 m"), ("loads", "0.7  0.68 0.59")])
def test_the_examples_of_the_manual_run(page, printed, capsys):
    text = (PROJECT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
    output = capsys.readouterr().out
    assert printed in output
    assert "nan" not in output
