"""The tail rules, on top of whichever solver finds an upper tail."""
