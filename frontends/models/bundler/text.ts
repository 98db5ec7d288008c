// A file that a bundler imports as its text or its address.

export default $string;
