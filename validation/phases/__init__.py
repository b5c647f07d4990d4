"""The liquid–gas transition, held against published values and larger simulations."""
