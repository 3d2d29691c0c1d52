"""`--help` with the options under topics, the common ones first."""

from typing import Any

from typer.core import TyperCommand

_COMMON = "Common options"
"""The topic of every option that is not listed below, so that a new one is never hidden."""
_TOPICS = {
    "Which itemsets": (
        "top contains min_size max_size closed maximal min_utility uncertain "
        "rules consequent min_confidence min_lift sort"
    ),
    "Which circuit": "circuit level iterations exclude candidate item precision",
    "Optimizing": "optimized optimization objective max_qubits effort steps passes lowering merge gate_set uncompute",
    "How to mine or run": "engine variant boundary failure_probability noise",
    "Devices": "device fit verbatim shots",
    "The future machine": "qubit_model error_budget layer_seconds",
    "Checking and inspecting": "samples exact_phase ignore_measurements garbage verify_each pass_table critical_path",
    "Large jobs and sampling": "checkpoint jobs scheduler max_candidates transaction_ratio seed",
    "Reading the counts": "keys sdk",
    "Reading the data (detected unless given)": (
        "input_format header delimiter encoding transaction_column item_column item_separator weight_column "
        "amounts merge_case skip_rows sheet"
    ),
}
"""The parameters under each heading, in the order in which both are shown."""


class ByTopic(TyperCommand):
    """A command whose help groups its options."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Give `--sort` its value where none follows, since Typer has no option whose value may be left out."""
        following = [*args[1:], "-"]
        is_bare = [
            word == "--sort" and after.startswith("-") for word, after in zip(args, following, strict=False)
        ]
        words = ["--sort=support" if bare else word for word, bare in zip(args, is_bare, strict=True)]
        return super().parse_args(ctx, words)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the arguments, then a section for each topic that the command has options of."""
        records = {each: each.get_help_record(ctx) for each in self.get_params(ctx)}
        rows = {each.name: record for each, record in records.items() if record}
        sections = {"Arguments": [each.name for each in records if each.param_type_name == "argument"]}
        topics: dict[str, list[str | None]] = {topic: [*names.split()] for topic, names in _TOPICS.items()}
        placed = {name for names in (sections | topics).values() for name in names}
        sections[_COMMON] = [name for name in rows if name not in placed]
        for heading, names in (sections | topics).items():
            if shown := [rows[name] for name in names if name in rows]:
                with formatter.section(heading):
                    formatter.write_dl(shown)
