# Searches as Koha's authority search does, and prints each record's 001 and heading.
# Arguments: host, port, database, syntax, SRU options, SRU field mapping, then each filled key of the form and its text.
use strict;
use warnings;
use MARC::File::XML;
use MARC::Record;
use ZOOM;

binmode STDOUT, ':encoding(UTF-8)';
my ($host, $port, $database, $syntax, $options, $mapping, %form) = @ARGV;
my %index = split /[,=]/, $mapping;
my %settings = (async => 1, elementSetName => 'F', preferredRecordSyntax => $syntax, split /[,=]/, $options);

my $set = ZOOM::Options->new;
$set->option($_ => $settings{$_}) for keys %settings;
my $connection = ZOOM::Connection->create($set);
$connection->connect("http://$host:$port/$database");
my $query = join ' and ', map { ($index{$_} // $index{srchany}) . qq(="$form{$_}") } sort keys %form;
my $found = $connection->search(ZOOM::Query::CQL->new($query));
while (ZOOM::event([$connection])) {
    last if $connection->last_event == ZOOM::Event::ZEND;
}
my ($error, @about) = $connection->error_x;
die "$error @about" if $error;

for my $position (0 .. $found->size - 1) {
    my $record = MARC::Record->new_from_xml($found->record($position)->raw, 'UTF-8', $syntax);
    $record->as_xml('UNIMARCAUTH') if $syntax eq 'UNIMARC';  # As Koha saves each result. It dies of a wrong field 100.
    my $heading = $record->field($syntax eq 'UNIMARC' ? '2..' : '1..');
    print $record->field('001')->data, "\t", scalar($heading->subfield('a')) // '', "\n";
}
