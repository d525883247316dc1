"""The groups of the API reference, each with its tags. Generated clients import by tag, so tags must not change."""

GROUPS = {
    "Assessments": {"assessments": "Submit, poll and find filings, and download their reports"},
    "Batches": {"batches": "Many filings in one upload", "originals": "The uploaded files, and their pages"},
    "Reviewing a filing": {
        "reviews": "Findings, decisions and revisions",
        "corrections": "Correcting how a filing was read",
        "papers": "Letters and records",
    },
    "Applications": {
        "applications": "All the documents of one product",
        "application_reviews": "Deciding on an application",
        "application_changes": "Changing its files and facts",
        "application_files": "Its documents, letter and record",
    },
    "Working as a team": {
        "teamwork": "Comments, assignments and activity",
        "layouts": "Layouts that reviewers have taught",
    },
    "Records": {
        "reports": "Issued reports",
        "trail": "The audit trail",
        "rechecks": "Assessing stored filings again",
    },
    "Webhook endpoints": {"webhooks": "Where events are sent, and their deliveries"},
    "Lab and rules": {"lab": "The lab's details and template", "rules": "Regions and their limits"},
    "Monitoring": {"monitoring": "Health and metrics"},
}
