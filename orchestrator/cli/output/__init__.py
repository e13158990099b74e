"""What people read: `terminal` does all the writing; `status` and `forecasts` lay figures out."""
