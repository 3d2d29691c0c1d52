"""What is measured on, and compared with: public data, made-up data and published figures."""
