"""Billing: charge lines, short-term capacity and invoices."""
