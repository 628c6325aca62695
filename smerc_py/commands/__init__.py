"""The subcommands of ``smerc`` that need more than their function's signature."""
