"""Who is calling, whom they name, and how often they may call."""
