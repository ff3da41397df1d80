# @package _global_
parts: [table7]
