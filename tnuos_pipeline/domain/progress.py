"""How work says how far it has got."""


class Progress:
    """This one tells nobody; the command line's show lines or bars. Any thread may call it."""

    def say(self, line: str) -> None:
        """Something has happened that is worth a line of its own."""

    def count(self, task: str, done: float, total: float) -> None:
        """Call with 0 done as the task begins, and again as it advances."""


QUIET = Progress()
