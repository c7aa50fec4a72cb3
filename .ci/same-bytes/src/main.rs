fn main() {
    println!("{}", same_bytes::checksum());
}
