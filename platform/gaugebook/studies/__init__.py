"""Studies, attachments and sign-off."""
