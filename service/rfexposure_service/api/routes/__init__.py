"""Importing a module here declares its routes."""

from rfexposure_service.api.routes import (
    assessments,
    batches,
    monitoring,
    originals,
    rechecks,
    reports,
    reviews,
    rules,
    trail,
    webhooks,
)

__all__ = [
    "assessments",
    "batches",
    "monitoring",
    "originals",
    "rechecks",
    "reports",
    "reviews",
    "rules",
    "trail",
    "webhooks",
]
