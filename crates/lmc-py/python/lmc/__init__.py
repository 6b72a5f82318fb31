"""Risk groups from one large-margin classifier, as scikit-learn estimators."""

from ._estimators import RiskGroupClassifier, RiskGroupClassifierCV
from ._metrics import group_table, risk_groups, theoretical_loss, theoretical_loss_scorer

__all__ = [
    "RiskGroupClassifier",
    "RiskGroupClassifierCV",
    "group_table",
    "risk_groups",
    "theoretical_loss",
    "theoretical_loss_scorer",
]
