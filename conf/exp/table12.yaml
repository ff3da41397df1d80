# @package _global_
parts: [table12]
