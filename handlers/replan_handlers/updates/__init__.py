"""What plans, task updates, disruptions and the passing of time do to a site."""
