"""Sequences whose alignment is known."""

_CHANGE = {"1": 0, "h": 2, "0": 1}  # Of a base's number in ACGT.


def write_pair(folder, word, source):
    """Writes a.fa and b.fa, whose gapless alignment is `word`."""
    first = source.choices(range(4), k=len(word))
    second = [base ^ _CHANGE[letter] for base, letter in zip(first, word, strict=True)]
    for name, bases in (("a", first), ("b", second)):
        (folder / f"{name}.fa").write_text(f">{name}\n{''.join('ACGT'[b] for b in bases)}\n")
