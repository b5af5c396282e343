"""`verify`: is this plan, or this printed total, right? `verifying` is the entry point."""
