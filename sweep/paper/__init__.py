"""The papers' studies. Each is a campaign in conf/experiment, and a way to present its results."""
