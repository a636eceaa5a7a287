"""What the dashboard's pages share: the session, its widgets and the frame around them."""
