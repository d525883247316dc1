"""Importing a module here declares its routes."""

from rfexposure_service.api.routes import (
    assessments,
    batches,
    corrections,
    lab,
    monitoring,
    originals,
    papers,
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
    "corrections",
    "lab",
    "monitoring",
    "originals",
    "papers",
    "rechecks",
    "reports",
    "reviews",
    "rules",
    "trail",
    "webhooks",
]
