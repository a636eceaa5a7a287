"""What a project file holds: the project, its scenarios and each page's settings."""

from valuation.workspace.workspace import (
    DECIDERS,
    FINANCING_PARTS,
    MAX_SCENARIOS,
    Decider,
    FinancingPart,
    Workspace,
)

__all__ = ["DECIDERS", "FINANCING_PARTS", "MAX_SCENARIOS", "Decider", "FinancingPart", "Workspace"]
