"""What whole journeys cost, when every rider takes the best way on offer."""
