from tests.test_docs import python_blocks, text_of


def test_the_examples_run(capsys):
    for code in python_blocks(text_of("docs/quantum.md")):
        exec(code, {})
    assert capsys.readouterr().out.startswith("-1.5\n[[0.25 0.25 0.25 0.25]")
