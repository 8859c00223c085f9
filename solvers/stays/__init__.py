"""How long cases stay, and shortening that at no cost to the makespan or the bound."""
