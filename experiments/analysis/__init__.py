"""From stored labels to scores, ranks, verdicts and significance."""
