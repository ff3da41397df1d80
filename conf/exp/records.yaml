# @package _global_
parts: [records]
