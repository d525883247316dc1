"""What a tenant sets up: API keys, webhooks, and the lab's details."""
