# @package _global_
parts: [table2]
