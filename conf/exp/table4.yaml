# @package _global_
parts: [table4]
