# @package _global_
parts: [explanations]
