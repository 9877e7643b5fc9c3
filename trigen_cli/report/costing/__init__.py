"""Tables and figures of cost formation and of the paths through stores."""
