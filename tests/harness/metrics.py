"""Reads Prometheus's text format."""

import re


class Metrics:
    """One scrape. metrics("name", label="value") is the sum of the series that match."""

    def __init__(self, text):
        self.text = text
        self.samples = [
            (name, dict(re.findall(r'(\w+)="([^"]*)"', labels)), float(value))
            for name, labels, value in re.findall(r"^(\w+)(\{.*\})? (\S+)$", text, re.MULTILINE)
        ]

    def series(self, name, **labels):
        """The (labels, value) of each series that matches."""
        return [
            (found, value)
            for metric, found, value in self.samples
            if metric == name and labels.items() <= found.items()
        ]

    def __call__(self, name, **labels):
        matches = self.series(name, **labels)
        assert matches, f"no series {name} {labels}"
        return sum(value for _, value in matches)
