"""The integer programs behind repairs and hardening, solved by cutting planes."""
