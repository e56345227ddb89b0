"""What a fit returns, and how it is named and stored."""
