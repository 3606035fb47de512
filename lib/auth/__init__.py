"""Who people are: accounts, tokens, profiles, and the channels that they may hear."""
