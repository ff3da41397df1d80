# @package _global_
parts: [initializers]
