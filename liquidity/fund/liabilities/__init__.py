"""What a fund must pay, and when: its investors, its margin, its tools and its cash ladder."""
