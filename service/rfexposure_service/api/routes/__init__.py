"""Importing a module here declares its routes."""

from rfexposure_service.api.routes import (
    application_files,
    application_reviews,
    applications,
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
    "application_files",
    "application_reviews",
    "applications",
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
