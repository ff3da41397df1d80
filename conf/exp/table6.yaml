# @package _global_
parts: [table6]
