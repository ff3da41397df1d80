# @package _global_
parts: [study]
