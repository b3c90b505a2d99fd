"""What the core holds: the market, its accounts, and each instrument's book. No rules."""
