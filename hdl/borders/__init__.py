"""Stages that give a rank engine frames and borders."""
